"""The folders that qinvert writes, and reads again."""
