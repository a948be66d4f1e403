"""What the engineer gives beside the flows: today's floor, the lengths and the costs."""
