"""What a visitor has chosen, with its checks and its link. No Panel and no Bokeh."""
