"""An analysis, as text and as a page. It serves the command and ``JointModel.report`` alike.

``steps`` fills an `Analysis`, ``sections`` puts that into words and tables, and ``text`` or
``page`` shows those.
"""
