"""The searches for questions that one matrix cannot state: caps, worst cases, copies and new machines."""
