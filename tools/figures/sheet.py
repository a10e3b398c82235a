"""Lays a figure's crops out in a grid, with labels and credits."""

from PIL import Image, ImageDraw, ImageFont

from .crops import Figure, Subject, crops_of

GAP, FONT_SIZE, LINE = 4, 15, 22
BACKGROUND = (24, 24, 24)


def _credit(subject: Subject) -> str:
    picture = subject.picture
    kind = "Film" if subject.neighbours else "Photo" if picture.kind == "photo" else "Drawing"
    return f"{subject.title}. {kind}: {picture.author}, {picture.licence}"


def _caption(figure: Figure) -> str:
    made = "Reduced with Catmull-Rom, then enlarged" if figure.round_trip else "Enlarged"
    shown = f"; pixels shown {figure.zoom}x" if figure.zoom > 1 else ""
    return f"{made} {figure.factor}x{shown}"


def lay_out(
    rows: list[tuple[dict[str, Image.Image], str]], zoom: int, caption: str = ""
) -> Image.Image:
    """Each row is its crops by their labels, and its credit."""
    columns = rows[0][0]
    width, height = (side * zoom for side in next(iter(columns.values())).size)
    lefts = [GAP + column * (width + GAP) for column in range(len(columns))]
    size = lefts[-1] + width + GAP, len(rows) * (height + LINE) + (2 if caption else 1) * LINE
    sheet = Image.new("RGB", size, BACKGROUND)
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.load_default(FONT_SIZE)

    for left, label in zip(lefts, columns, strict=True):
        pen.text((left, 2), label, "white", font)
    top = LINE
    for crops, credit in rows:
        for left, crop in zip(lefts, crops.values(), strict=True):
            sheet.paste(crop.resize((width, height), Image.Resampling.NEAREST), (left, top))
        pen.text((GAP, top + height + 1), credit, "silver", font)
        top += height + LINE
    pen.text((GAP, top), caption, "silver", font)
    return sheet


def draw(figure: Figure) -> Image.Image:
    rows = [(crops_of(subject, figure), _credit(subject)) for subject in figure.subjects]
    sheet = lay_out(rows, figure.zoom, _caption(figure))
    return sheet if figure.colour else sheet.convert("L")
