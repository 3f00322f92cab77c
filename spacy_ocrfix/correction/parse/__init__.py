"""Parse: UniDic's words and the bunsetsu grammar over what the search left."""
