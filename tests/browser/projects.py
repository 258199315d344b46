"""The list of projects, as a planner uses it."""


def listed(planner):
    """The names in the list, which is left open."""
    if not planner.page.locator("#projects .review").count():
        planner.press("Projects")
    return planner.page.locator("#projects .project-link").all_inner_texts()


def exported(planner):
    """The open project's scenario file."""
    name = planner.page.get_by_label("Project name").input_value()
    content = planner.press("Projects").download(f"Export {name}", "#projects")
    planner.press("Close", "#projects")
    return content
