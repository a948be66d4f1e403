"""The best layout for each budget of moves. A machine moves if its site changes.

Everything here takes an instance whose machines are numbered by their sites today.
"""
