"""Stocks: reading, writing and checking them, and the data sets that can be downloaded."""

from fishlab.data.checks import check_stock
from fishlab.data.datasets import find_data
from fishlab.data.datras import read_datras
from fishlab.data.downloading import download
from fishlab.data.hauls import read_hauls
from fishlab.data.loading import load_stock
from fishlab.data.reading import read_stock
from fishlab.data.stock import Index, Stock
from fishlab.data.writing import write_stock

__all__ = [
    "Index",
    "Stock",
    "check_stock",
    "download",
    "find_data",
    "load_stock",
    "read_datras",
    "read_hauls",
    "read_stock",
    "write_stock",
]
