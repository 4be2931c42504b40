"""The offline report of a run or a comparison. It knows columns and moments by name, and no paper.

People are streamed into tallies (`survey`), which become plain data (`facts`), from which come
the words (`prose`), the charts (`age_charts`, `group_charts`) and the page (`page`).
"""
