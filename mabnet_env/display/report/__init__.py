"""The HTML report.

`document` gathers the values of each section from the other modules here. The templates in
`../page/report` lay those out, and its scripts draw the charts.
"""
