"""Data in and out: exports of the catalog, and the files that import jobs are made from."""
