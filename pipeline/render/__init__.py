"""What a review decided, as HTML, charts and a workbook."""
