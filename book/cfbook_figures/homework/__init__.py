"""The checks of the homework: one module for each chapter.

A check takes the reader's function, and prints "Correct." or fails with a hint. It
tests what a right answer must satisfy, so reading it does not give the answer away.
"""
