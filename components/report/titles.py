"""What stands before a part's point in its title: that it is early, and what it is about."""

from dataclasses import replace

from components.report.parts import Part
from engine.studies.early_answers import EARLY_ANSWER

# How a point may begin. Any other first word may be a name, and keeps its capital.
_COMMON_WORDS = {
    "A", "About", "All", "An", "At", "Before", "Branch", "Bus", "Even", "Generator", "If", "In",
    "Load", "No", "None", "One", "The", "Under", "With",
}  # fmt: skip


def with_full_title(part: Part) -> Part:
    """A pin or a scene is known to be early by its warning."""
    title = part.title
    if part.subject:
        is_common = title.partition(" ")[0] in _COMMON_WORDS
        title = f"{part.subject}: {title[0].lower() + title[1:] if is_common else title}"
    is_early = part.is_early or any(one.startswith(EARLY_ANSWER) for one in part.warnings)
    if is_early and title and EARLY_ANSWER not in title:
        title = f"{EARLY_ANSWER}: {title}"
    return replace(part, title=title)
