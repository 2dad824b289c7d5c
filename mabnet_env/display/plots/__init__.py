"""Results as matplotlib figures.

`options` checks what a user asks for. `curves` and `measures` turn results into panels, `figures`
chooses among those and saves them, and `showing` hands one to the user. The folder `drawing` puts
the panels on axes.
"""
