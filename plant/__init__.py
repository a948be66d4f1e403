"""What a layout means on the floor: its cost, and its drawing."""
