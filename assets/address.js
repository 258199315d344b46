// Addresses on our own server, which a proxy may publish under a path prefix. See components/server/prefix.py.
window.ridethrough = window.ridethrough || {};
(function (app) {
  // With a slash at each end: "/" or "/tools/grid/".
  const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  // "report" and "/report" both give "/tools/grid/report".
  app.address = (path) => prefix + path.replace(/^\/+/, "");

  // The page in the address bar, as the server names it: "/report".
  app.pagePath = function () {
    const path = location.pathname;
    if (`${path}/` === prefix) return "/";
    return path.startsWith(prefix) ? path.slice(prefix.length - 1) : path;
  };
})(window.ridethrough);
