"""The best layout for each budget of moves, and the layout with the greatest net benefit.

Everything here takes a `MoveProblem`, whose machines are numbered by their sites today.
"""
