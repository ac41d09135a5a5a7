"""Drawing. A plot takes arrays, labels and ``ax``, returns the axes and never shows them."""
