"""One model of the margins and the dependence, whose every answer has an interval."""
