"""The planner's logo: reading it, and fitting it into a space."""

import io
from functools import lru_cache
from typing import Any

from components.figures.theme import INK
from engine.errors import InputError
from engine.limits import MOST_LOGO_PIXELS

_PIXELS = 600
_MOST_POINTS_PER_PIXEL = 1.5  # a tiny logo stays small, since it would blur
_NEARLY_WHITE = 225  # of 255


@lru_cache(maxsize=2)
def as_logo(content: bytes) -> bytes:
    """A small PNG without transparent margins. A white logo gets a dark ground, to show on paper."""
    from PIL import Image, ImageOps, ImageStat

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF")) as opened:
            if opened.width * opened.height > MOST_LOGO_PIXELS:
                raise Image.DecompressionBombError
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(
            f"the logo must be a whole PNG, JPEG or GIF picture of at most {MOST_LOGO_PIXELS:,} pixels"
        ) from error
    if visible := image.getchannel("A").getbbox():
        image = image.crop(visible)
        if ImageStat.Stat(image.convert("L"), image.getchannel("A")).mean[0] > _NEARLY_WHITE:
            image = _on_ground(image, INK)
    image.thumbnail((_PIXELS, _PIXELS))
    return _png(image)


def on_white(logo: bytes) -> bytes:
    """For slides. A template may be dark just where a transparent logo stands."""
    from PIL import Image

    return _png(_on_ground(Image.open(io.BytesIO(logo)).convert("RGBA"), "white"))


def logo_size(logo: bytes, width: float, height: float) -> tuple[float, float]:
    """Its width and height within that space, all in points."""
    from PIL import Image

    wide, high = Image.open(io.BytesIO(logo)).size
    scale = min(width / wide, height / high, _MOST_POINTS_PER_PIXEL)
    return wide * scale, high * scale


def _on_ground(image: Any, colour: str) -> Any:
    from PIL import Image

    if image.getchannel("A").getextrema()[0] == 255:  # it has a ground of its own
        return image
    margin = min(image.size) // 8
    ground = Image.new("RGBA", (image.width + 2 * margin, image.height + 2 * margin), colour)
    ground.alpha_composite(image, (margin, margin))
    return ground


def _png(image: Any) -> bytes:
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()
