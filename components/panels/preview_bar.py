"""The bar that says that a preview is shown, with the buttons that keep it and leave it."""

from typing import Any

from dash import html

from components.panels import widgets
from components.session import Session


def bar(session: Session) -> list[Any]:
    if not (preview := session.preview):
        return []
    own, shown = session.own_work, session.work
    words = preview.note or "Your project is unchanged."
    if preview.is_unasked:
        words = "Click any line or bus to start an outage of your own."
    elif effects := preview.side_effects(own, shown):
        words = f"{words} Keeping it {', and '.join(effects)}."
    keep = "Keep as a scenario" if preview.makes_a_scenario(own, shown) else "Keep"
    return [
        html.B(f"{'Example' if preview.is_unasked else 'Preview'}: {preview.title}"),
        html.Span(words, className="spacer"),
        widgets.button(keep, "keep_preview", look="small", hint="Make it part of the project"),
        widgets.button(
            "Clear" if preview.is_unasked else "Back", "leave_preview", look="small",
            hint="Leave it, and show your own work",
        ),
    ]  # fmt: skip
