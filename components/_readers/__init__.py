"""Readers of the files and tables that the relations take. They check numbers, and know no relation."""
