from ..models.syntax import SyntaxModel

class Rater:
    def __init__(self, syntax: SyntaxModel) -> None: ...
