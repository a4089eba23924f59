"""The two sets of a distance, from one file or two."""

import pytest
from support import answer_in_files_terms

from pivotlab.problems import InputError, read


def test_two_files_are_the_two_sets(saved):
    first, second = (
        saved("a.csv", "name,x,y\np,0,0\nq,0,1\n"),
        saved("b.csv", "y,x,id\n1,3,r\n9,9,s\n"),
    )
    found = answer_in_files_terms(read([first, second], "distance"))
    assert (found["distance"], found["labels_a"], found["labels_b"]) == (3, ["q"], ["r"])
    mixed = saved("c.csv", "name,x,set\nfar,9,B\np,0,A\nr,3,B\n")
    assert answer_in_files_terms(read(mixed, "distance"))["labels_b"] == ["r"]


def test_what_two_files_cannot_be(saved):
    path = saved("a.csv", "x,y,radius\n0,0,1\n")
    with pytest.raises(InputError, match="column of radii"):
        read([path, path], "distance")
    with pytest.raises(InputError, match="only distance takes two"):
        read([path, path], "ball")
