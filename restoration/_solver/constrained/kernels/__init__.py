"""The compiled loops. They have a folder of their own, as any change in it compiles them anew."""
