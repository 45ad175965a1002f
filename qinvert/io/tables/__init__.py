"""Tables in text files and workbooks: reading them as people save them, and writing ours."""
