"""The page's addresses. Each names a desk, a file or a result by a key of ours, and never by a path."""

import io
import json
import secrets
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.web import form
from bayesdiode.web.desk import Desk
from bayesdiode.web.downloads import download
from bayesdiode.web.examples import EXAMPLES
from bayesdiode.web.guard import protect
from bayesdiode.web.job import Job, Outcome
from bayesdiode.web.preview import preview
from bayesdiode.web.process import Cancelled, Worker
from bayesdiode.web.render import render

TOO_LARGE = limits.too_many(limits.MAX_BYTES, "bytes")
_GONE = "This result has been replaced. Reload the page."


def create_app(command: form.Command, folder: Path, port: int, fitter: Worker, drawer: Worker) -> Flask:
    """Reports are written by a worker of their own, so that a download doesn't wait for a fit."""
    app, desks = Flask(__name__), dict[str, Desk]()
    app.config["MAX_CONTENT_LENGTH"] = limits.MAX_BYTES
    protect(app, port)

    def desk_of(key: str) -> Desk:
        return desks.get(key) or abort(404, "The server has been restarted, and has forgotten this page. Reload it.")

    def job_of(key: str, run: str) -> Job:
        job = desk_of(key).job
        return job if job and job.folder.name == run else abort(404, _GONE)

    def outcome_of(job: Job, number: int) -> Outcome:
        return job.outcomes[number] if number < len(job.outcomes) and job.outcomes[number].row else abort(404, _GONE)

    @app.errorhandler(InputError)
    def refuse(error: InputError) -> Any:
        return {"error": str(error)}, 400

    @app.errorhandler(Cancelled)
    def give_up(error: Cancelled) -> Any:
        return {"error": _GONE}, 404

    @app.errorhandler(HTTPException)
    def fail(error: HTTPException) -> Any:
        texts = {
            413: f"The file is refused: {TOO_LARGE}",
            500: "bayesdiode failed. Please report what its terminal shows.",
        }
        return {"error": texts.get(error.code or 0, error.description)}, error.code

    @app.get("/")
    def page() -> str:
        limit = {"bytes": limits.MAX_BYTES, "text": TOO_LARGE}
        return render("page.html", fields=command.fields, form=form, examples=EXAMPLES, limit=limit)

    @app.get("/plotly.js")
    def plotly() -> Response:
        spec = find_spec("plotly")
        assert spec and spec.origin
        return send_file(Path(spec.origin).with_name("package_data") / "plotly.min.js", "text/javascript")

    @app.post("/desks")
    def new_desk() -> Any:
        key = secrets.token_hex(12)
        desks[key] = Desk(command, folder / key, fitter)
        return {"key": key}

    @app.get("/desks/<key>")
    def state(key: str) -> Any:
        desk = desk_of(key)
        return preview(desk.bench) | {"values": desk.values, "notice": desk.notice}

    @app.put("/desks/<key>/values")
    def set_values(key: str) -> Any:
        values = request.get_json(silent=True)
        if not (isinstance(values, dict) and all(isinstance(x, str) and len(x) <= 2000 for x in values.values())):
            raise InputError("A field takes a text of at most 2,000 characters. Shorten it.")
        desk_of(key).values = values
        return {}

    @app.post("/desks/<key>/files")
    def add_file(key: str) -> Any:
        desk_of(key).add(request.args.get("name", ""), request.get_data())
        return {}

    @app.delete("/desks/<key>/files")
    def clear(key: str) -> Any:
        desk_of(key).clear(everything="everything" in request.args)
        return {}

    @app.delete("/desks/<key>/files/<file>")
    def remove_file(key: str, file: str) -> Any:
        desk_of(key).remove(file)
        return {}

    @app.post("/desks/<key>/examples/<name>")
    def take_example(key: str, name: str) -> Any:
        desk_of(key).take(EXAMPLES.get(name) or abort(404, "There is no such example."))
        return {}

    @app.post("/desks/<key>/job")
    def fit(key: str) -> Any:
        desk_of(key).fit()
        return {}

    @app.delete("/desks/<key>/job")
    def cancel(key: str) -> Any:
        if job := desk_of(key).job:
            job.cancel()
        return {}

    @app.get("/desks/<key>/job")
    def progress(key: str) -> Any:
        desk = desk_of(key)
        if not (job := desk.job):
            return {"state": "", "status": "", "html": "", "answers": []}
        # Read first, so that "done" never comes with an unfinished table.
        state = job.state
        return {
            "state": state,
            "run": job.folder.name,
            "status": job.status(state),
            "stale": job.settings not in (None, desk.settings),
            "answers": [k for k, outcome in enumerate(job.outcomes) if outcome.row],
            "html": render("job.html", job=job, state=state),
        }

    @app.get("/desks/<key>/runs/<run>/devices.csv")
    def devices(key: str, run: str) -> Response:
        content = io.BytesIO(job_of(key, run).table_csv().encode("utf-8-sig"))
        return send_file(content, "text/csv", as_attachment=True, download_name="devices.csv")

    @app.get("/desks/<key>/runs/<run>/<int:number>")
    def answer(key: str, run: str, number: int) -> Any:
        outcome = outcome_of(job_of(key, run), number)
        inputs = render("inputs.html", inputs=outcome.task.inputs)
        return json.loads((outcome.folder / "answer.json").read_bytes()) | {"inputs": inputs}

    @app.get("/desks/<key>/runs/<run>/<int:number>/figures")
    def figures(key: str, run: str, number: int) -> Any:
        job = job_of(key, run)
        return {
            "html": render(
                "figures.html", figures=outcome_of(job, number).figures(drawer, job.discarded), base=request.path
            )
        }

    @app.get("/desks/<key>/runs/<run>/<int:number>/figures/<name>")
    @app.get("/desks/<key>/runs/<run>/<int:number>/files/<name>")
    def file(key: str, run: str, number: int, name: str) -> Response:
        job = job_of(key, run)
        outcome = outcome_of(job, number)
        found = download(outcome, name, lambda: outcome.figures(drawer, job.discarded))
        content, title = found or abort(404, "The result has no such file.")
        return send_file(content, as_attachment=True, download_name=title)

    return app
