"""What a person or a program reads: the screen, the page, the workbook, the JSON and the layout file."""
