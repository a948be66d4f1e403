"""The most that is read or generated. Each is checked before memory is spent on it."""

MAX_MACHINES = 1_000_000
#: Of a matrix that is read, written, generated, or given to a solver that needs one.
MAX_DENSE_MACHINES = 5_000
#: Of the matrix that `Instance.flows` builds on request, which then takes 3.2 GB.
MAX_MATRIX_MACHINES = 20_000
MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 10_000_000
#: Rows times columns of the area that a sheet uses, blank cells included.
MAX_CELLS = 50_000_000
#: Of a number, before or after the decimal mark.
MAX_DIGITS = 100
