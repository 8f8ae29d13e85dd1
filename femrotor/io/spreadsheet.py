"""A table as CSV, to full precision. No text in it can be taken for a formula."""

import csv
import io
import math
import re
from typing import Any

import numpy as np

from femrotor.tables import printable

# A spreadsheet that expects another separator cuts cells there, so what follows one is guarded too.
_FORMULA = re.compile("""(^|[;,])(?=[\\s"]*[=+\\-@\uff1d\uff0b\uff0d\uff20])""")


def csv_bytes(columns: dict[str, Any]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(zip(*(map(_cell, np.asarray(column).tolist()) for column in columns.values()), strict=True))
    # Without the mark, Excel reads a local code page; with it, simple readers spoil the first header.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    if isinstance(value, float) and not math.isfinite(value):
        return "" if math.isnan(value) else "inf" if value > 0 else "'-inf"
    return value
