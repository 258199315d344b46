// Menus are <details>. This lays their lists over the page, and closes them as people expect.
(function () {
  const GAP = 4;
  const openMenus = () => [...document.querySelectorAll(".menu[open]")];

  function close(menu) {
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }

  // Under its button if there is room, or else above it.
  function place(menu) {
    const list = menu.querySelector(".menu-list"), at = menu.querySelector("summary").getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = list;
    const top = at.bottom + GAP + height <= innerHeight ? at.bottom + GAP : Math.max(at.top - GAP - height, GAP);
    list.style.top = `${top}px`;
    list.style.left = `${Math.min(at.left, innerWidth - width - 2 * GAP)}px`;
  }

  document.addEventListener("toggle", ({ target }) => target.matches(".menu[open]") && place(target), true);
  document.addEventListener("click", ({ target }) => {
    for (const menu of openMenus())
      if (!menu.contains(target) || target.closest("button:not([data-zoom])")) close(menu);
  });
  document.addEventListener("focusin", ({ target }) => openMenus().forEach((menu) => menu.contains(target) || close(menu)));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && openMenus().forEach(close));
  window.addEventListener("resize", () => openMenus().forEach(place));
})();
