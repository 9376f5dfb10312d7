"""Readers of delimited text and of XLSX, XLS and ODS workbooks."""
