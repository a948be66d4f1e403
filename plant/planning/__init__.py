"""The order in which riggers can carry out the moves, and the stages that a manager can stop after."""
