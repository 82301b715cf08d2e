"""From a user's file to networks. The book teaches none of this folder.

Rule 1: every part of a file becomes gains, or is named as left out.
Rule 2: implausible gains are named before they are solved.

`load` takes a file through these steps, and no step imports a later one.

formats/    bytes to `Raw`: an array, or rows of text with nothing decided
headings    `Raw` to `Table`: titles, headers and labels are set aside (rule 1)
layout      `Table` to `Grid`: which number is which drop, AP and user. A table with
            one link in each row goes through `long_table`
plausible   rows and columns of the `Grid` that do not look like gains (rule 2)
units       `Grid` to gains: missing values, units and SNRs (rule 2)

They share `limits`, `messages`, `cells` and `rows`. `moments` reads a simulator's
averages through formats/ alone, and `writing` stands apart.
"""

from cfbook.files.load import Drops, load_drops, load_network
from cfbook.files.messages import FileWarning
from cfbook.files.moments import load_moments

__all__ = ["Drops", "FileWarning", "load_drops", "load_moments", "load_network"]
