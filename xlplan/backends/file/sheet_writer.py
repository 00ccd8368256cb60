"""Rewrites one of our sheets. What the planner has added to it, other than cells, stays."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from itertools import count

from xlplan.backends.file.excel_tables import Table, tables_of
from xlplan.backends.file.markup import Element, add, child, children, discard, ensure, parse, remove
from xlplan.backends.file.package import Package
from xlplan.backends.file.styles import Styles, argb
from xlplan.backends.file.worksheet import Worksheet
from xlplan.backends.stored_values import cell_text, clipped, encoded, margin_text
from xlplan.sheets.description import CellLink, Content, Formula, Picture, Sheet
from xlplan.sheets.grid import LAST_COLUMN, Area, Place, address, column_letters, quoted, reference_of
from xlplan.sheets.marks import PICTURE_PREFIX, Role

_A4 = "9"
_MARGINS = {"left": "0.5", "right": "0.5", "top": "0.7", "bottom": "0.7", "header": "0.3", "footer": "0.3"}
_HEADERS = ("oddHeader", "oddFooter", "evenHeader", "evenFooter", "firstHeader", "firstFooter")
_PAGE_NUMBERS = "&R&P / &N"
# Excel repairs a file that passes any of these.
_LONGEST_HEADER = 255
_MOST_BREAKS = 1023
_MOST_LINKS = 65_530
_TALLEST_ROW = 409

_DRAWING = "application/vnd.openxmlformats-officedocument.drawing+xml"
_EMU_PER_POINT = 12_700
_NAMESPACES = 'xmlns:xdr="{0.drawing}" xmlns:a="{0.shapes}" xmlns:r="{0.links}"'
_ANCHOR = """<xdr:oneCellAnchor {namespaces}><xdr:from>
<xdr:col>{column}</xdr:col><xdr:colOff>0</xdr:colOff><xdr:row>{row}</xdr:row><xdr:rowOff>0</xdr:rowOff>
</xdr:from><xdr:ext {size}/><xdr:pic>
<xdr:nvPicPr><xdr:cNvPr/><xdr:cNvPicPr><a:picLocks noChangeAspect="1"/></xdr:cNvPicPr></xdr:nvPicPr>
<xdr:blipFill><a:blip r:embed="{image}"/><a:stretch><a:fillRect/></a:stretch></xdr:blipFill>
<xdr:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></xdr:spPr>
</xdr:pic><xdr:clientData/></xdr:oneCellAnchor>""".replace("\n", "")


def rewrite(worksheet: Worksheet, sheet: Sheet, styles: Styles) -> None:
    """Makes the worksheet show `sheet`: its cells, widths, links, page layout and pictures."""
    worksheet.drop("autoFilter", "sortState", "hyperlinks", "rowBreaks", "colBreaks", "ignoredErrors")
    # A file ties buttons to the columns under them, so other widths would squeeze them.
    if not (sheet.role is Role.SUMMARY and worksheet.linked_by("legacyDrawing")):
        worksheet.set_columns(sheet.widths, sheet.hidden_columns)

    tables = tables_of(worksheet.package, worksheet.part)
    headers = {place: name for table in tables for place, name in _fit_table(table, sheet, tables).items()}
    worksheet.replace_rows(_rows_xml(sheet, styles, headers))
    merges = [area for area in sheet.merges if area.size > 1]
    worksheet.set_merges(area for area in merges if not any(area.overlaps(table.area) for table in tables))
    bottom = max([1, len(sheet.rows), *(area.bottom for area, _ in sheet.styles)])
    right = max([1, *map(len, sheet.rows), *(area.right for area, _ in sheet.styles)])
    used = reference_of(Area(1, 1, bottom, right))
    worksheet.section("dimension").set("ref", used)
    add(worksheet.section("ignoredErrors"), "ignoredError", sqref=used, numberStoredAsText=1)

    if sheet.tab_color:
        tab = ensure(worksheet.section("sheetPr"), "tabColor", ("tabColor", "outlinePr", "pageSetUpPr"))
        if not tab.attrib:
            tab.set("rgb", argb(sheet.tab_color))
    _set_view(worksheet, sheet.header_row)
    _set_links(worksheet, sheet)
    _set_page(worksheet, sheet)
    _replace_pictures(worksheet, sheet.pictures)


def _fit_table(table: Table, sheet: Sheet, tables: list[Table]) -> dict[Place, str]:
    """Lets a table that the planner laid over our rows follow them. Returns what its header must hold."""
    area = table.area
    table.make_plain()
    if area.top == sheet.header_row:
        fitted = area._replace(bottom=max(len(sheet.rows), area.top + 1))
        if not any(other is not table and fitted.overlaps(other.area) for other in tables):
            table.resize(fitted)
    values = sheet.rows[area.top - 1] if area.top <= len(sheet.rows) else ()
    return table.rename({column: value for column, value in enumerate(values, 1) if isinstance(value, str)})


def _set_view(worksheet: Worksheet, header_row: int | None) -> None:
    for view in worksheet.views():
        remove(*view.iterchildren("{*}pane", "{*}selection"))
        discard(view, "topLeftCell")
        view.set("showGridLines", "0")
        if header_row:
            below = {"topLeftCell": f"A{header_row + 1}", "activePane": "bottomLeft"}
            view.insert(0, add(view, "selection", pane="bottomLeft"))
            view.insert(0, add(view, "pane", ySplit=header_row, state="frozen", **below))


def _set_links(worksheet: Worksheet, sheet: Sheet) -> None:
    links = []
    for row, values in enumerate(sheet.rows, 1):
        links += [(address(row, at), each) for at, each in enumerate(values, 1) if isinstance(each, CellLink)]
    for cell, link in links[:_MOST_LINKS]:
        location = encoded(f"{quoted(link.sheet)}!{link.cell}")
        label = encoded(clipped(link.label, 255))
        add(worksheet.section("hyperlinks"), "hyperlink", ref=cell, location=location, display=label)


def _set_page(worksheet: Worksheet, sheet: Sheet) -> None:
    ensure(worksheet.section("sheetPr"), "pageSetUpPr", ("pageSetUpPr",)).set("fitToPage", "1")
    if child(worksheet.root, "pageMargins") is None:
        worksheet.section("pageMargins").attrib.update(_MARGINS)
    page = worksheet.section("pageSetup")
    page.set("orientation", "landscape" if sheet.landscape else "portrait")
    page.attrib.update({"paperSize": _A4, "fitToWidth": "1", "fitToHeight": str(int(sheet.one_page))})
    margins = worksheet.section("headerFooter")
    ensure(margins, "oddFooter", _HEADERS).text = _margin_text("&L", sheet.footer, _PAGE_NUMBERS)
    if sheet.page_header:
        header = ensure(margins, "oddHeader", _HEADERS)
        header.text = _margin_text('&L&"-,Bold"', sheet.page_header, _centre_and_right(header.text or ""))
    rows = sorted({row for row in sheet.page_breaks if row > 1})[:_MOST_BREAKS]
    for row in rows:
        breaks = worksheet.section("rowBreaks")
        breaks.attrib.update(dict.fromkeys(("count", "manualBreakCount"), str(len(rows))))
        add(breaks, "brk", id=row - 1, max=LAST_COLUMN - 1, man=1)


def _margin_text(before: str, words: str, after: str) -> str:
    """A printed header or footer: plain words between two runs of Excel's codes."""
    return before + encoded(margin_text(words, _LONGEST_HEADER - len(before + after))) + after


def _centre_and_right(header: str) -> str:
    """A printed header without its left section. Text before any section's code stands in the centre."""
    kept, section = "", "&C"
    for item in re.findall(r"&.|.", header, re.DOTALL):
        section = item if item in ("&L", "&C", "&R") else section
        if section != "&L":
            kept += item if kept or item == section else section + item
    return kept


def _rows_xml(sheet: Sheet, styles: Styles, headers: Mapping[Place, str]) -> str:
    """The sheet's rows. Text is inline, so the planner's shared strings never change.

    They are written as text because openpyxl saves no formula with its result. `headers` are the cells that
    must hold the column names of a table of the planner's.
    """
    contents: defaultdict[int, dict[int, Content]] = defaultdict(dict)
    for row, values in enumerate(sheet.rows, 1):
        contents[row] = {column: value for column, value in enumerate(values, 1) if value not in (None, "")}
    for (row, column), header in headers.items():
        contents[row][column] = header
    looks: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for area, style in sheet.styles:
        look = dict.fromkeys(range(area.left, area.right + 1), f' s="{styles.number_of(style)}"')
        for row in range(area.top, area.bottom + 1):
            looks[row].update(look)
    lines = []
    for row in sorted({*contents, *looks, *sheet.heights}):
        # Excel fits a row afresh unless its height is custom. LibreOffice shows it as it is given.
        height = sheet.heights.get(row, sheet.estimated_heights.get(row))
        size = "" if height is None else f' ht="{min(height, _TALLEST_ROW):g}"'
        if row in sheet.heights:
            size += ' customHeight="1"'
        filled, look, cells = contents[row], looks[row], ""
        for at in sorted({*filled, *look}):
            cells += f'<c r="{column_letters(at)}{row}"{look.get(at, "")}{_cell_content(filled.get(at))}'
        lines.append(f'<row r="{row}"{size}>{cells}</row>')
    return "".join(lines)


@lru_cache(10_000, typed=True)
def _cell_content(content: Content) -> str:
    """The XML of a cell, from its attribute `t` to its end."""
    if content is None:
        return "/>"
    if isinstance(content, CellLink):
        content = content.label
    if isinstance(content, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(cell_text(content))}</t></is></c>'
    formula = ""
    if isinstance(content, Formula):
        formula, content = f"<f>{escape(encoded(content.source.removeprefix('=')))}</f>", content.cached
    if isinstance(content, str):
        return f' t="str">{formula}<v>{escape(cell_text(content))}</v></c>'
    if isinstance(content, bool):
        return f' t="b">{formula}<v>{int(content)}</v></c>'
    if not math.isfinite(content):
        return f' t="e">{formula}<v>#NUM!</v></c>'
    return f">{formula}<v>{content}</v></c>"


def _replace_pictures(worksheet: Worksheet, pictures: Sequence[Picture]) -> None:
    """Puts these pictures in place of our earlier ones. The planner's stay."""
    package, part = worksheet.package, worksheet.linked_by("drawing")
    if part is None and not pictures:
        return
    if part is None:
        empty = f"<xdr:wsDr {_NAMESPACES.format(package.dialect)}/>"
        part = package.create("xl/drawings/drawing{}.xml", _DRAWING, empty.encode())
        worksheet.link("drawing", "drawing", part)
    drawing = package.tree(part)
    _remove_ours(package, part)
    taken = {shape.get("id") for shape in drawing.iter("{*}cNvPr")}
    free = (number for number in map(str, count(2)) if number not in taken)
    for position, picture in enumerate(pictures):
        anchor = _anchor(package, part, picture)
        alt = "".join(letter if letter.isprintable() else " " for letter in picture.alt)
        (label,) = anchor.iter("{*}cNvPr")
        label.attrib.update({"id": next(free), "name": f"{PICTURE_PREFIX}{position + 1}", "descr": alt})
        # First in the drawing is at the back, so the planner's arrows and notes stay on top.
        drawing.insert(position, anchor)
    if not len(drawing):
        worksheet.drop("drawing")


def _remove_ours(package: Package, part: str) -> None:
    drawing = package.tree(part)
    before = _links_used(drawing)
    for anchor in children(drawing, "*"):
        names = children(anchor, "pic", "nvPicPr", "cNvPr")
        if names and names[0].get("name", "").startswith(PICTURE_PREFIX):
            remove(anchor)
    for unused in before - _links_used(drawing):
        package.unlink(part, unused)


def _links_used(drawing: Element) -> set[str]:
    attributes = (attribute for element in drawing.iter("*") for attribute in element.items())
    return {value for key, value in attributes if "relationships}" in key}


def _anchor(package: Package, part: str, picture: Picture) -> Element:
    """Adds the picture's image to the package, and returns the element that places it in the drawing."""
    png = package.create("xl/media/image{}.png", "image/png", picture.png)
    (image,) = package.link(part, "image", png).values()
    size = f'cx="{round(picture.width * _EMU_PER_POINT)}" cy="{round(picture.height * _EMU_PER_POINT)}"'
    parts = {"namespaces": _NAMESPACES.format(package.dialect), "size": size, "image": image}
    return parse(_ANCHOR.format(row=picture.row - 1, column=picture.column - 1, **parts).encode())
