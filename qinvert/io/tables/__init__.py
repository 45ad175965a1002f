"""Tables in text files and workbooks: reading them as people save them, and writing ours.

`reader.read_table` is the way in. A file is split into rows by `layout`, which also finds its
header, or by `workbooks`. `rows` gathers the columns. The result is a `table.InputTable`,
whose columns are found by their *role*: what they hold, whatever their header (`headers`, `roles`).
"""
