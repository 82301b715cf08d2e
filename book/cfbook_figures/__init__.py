"""What the book's pages draw: one module for each page.

A function here takes what the page has computed and returns a `Figure`. It neither
solves nor asserts. :mod:`cfbook_figures.homework` checks the readers' answers.
"""
