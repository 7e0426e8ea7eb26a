"""`run.py lecture`: a chapter as slides, made from its source and shown by JupyterLab."""
