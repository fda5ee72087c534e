"""What the first release (commit 62693a2) promised, in its own words and numbers.

The files in `v1/` are that commit's, or were written by its code. Add to these tests, and change
one only to correct a wrong result.
"""
