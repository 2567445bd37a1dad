"""The report on one file.

`sections` lists what it says, with the help of `tables` and `methods`. A template renders that list
as a page, `notebook` stores it as the outputs of a notebook, and `workbook.Report` displays it.
"""
