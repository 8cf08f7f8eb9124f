"""Small workbooks for tests."""

import datetime

import openpyxl
import xlwt


def workbook(path, xls_format="General", **sheets):
    """Writes each sheet's rows, in the format that the suffix of `path` names."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for line, row in enumerate(rows):
                for column, value in enumerate(row):
                    shown = "yyyy-mm-dd" if isinstance(value, datetime.date) else xls_format
                    sheet.write(line, column, value, xlwt.easyxf(num_format_str=shown))
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    book.save(path)
    return path
