"""Run the real dashboard without a browser, through Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

from precigraph_app.launch import SCRIPT
from precigraph_app.state import STATE_KEY

# Generous, since the first solve may have to compile its kernels on a busy machine.
_PATIENCE_SECONDS = 180


def open_page(name="explore", **query):
    """Arrive as a new visitor at the page `name`, by a link with these parameters."""
    app = AppTest.from_file(str(SCRIPT), default_timeout=_PATIENCE_SECONDS)
    app.query_params.update({key: str(value) for key, value in query.items()})
    return turn_to(app, name)


def turn_to(app, name):
    """Go to another page, and wait for its work."""
    # AppTest's own switch_page knows only pages that are script files.
    app._page_hash = calc_hash(name)
    return settle(app.run())


def settle(app):
    """Rerun until no job is left, as the progress display does in a browser."""
    for _ in range(20):
        assert not app.exception, app.exception[0].message
        jobs = state_of(app).jobs.running()
        if not jobs and not app.get("progress"):
            return app
        assert all(job.wait(_PATIENCE_SECONDS) for job in jobs)
        app.run()
    raise AssertionError("The page keeps starting new work.")


def state_of(app):
    return app.session_state[STATE_KEY]
