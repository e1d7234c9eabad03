(export area sides)
