"""The sentences and the tables that every picture and document of a piece of advice shares."""
