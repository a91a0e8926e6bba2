from srgtool.table.tables import Table, column_of


def table_of(columns, source="the table"):
    return Table(tuple(column_of(name, texts) for name, texts in columns.items()), source)
