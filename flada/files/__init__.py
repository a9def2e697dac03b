"""Reading files as people save them. All input goes through `text.read_text`."""
