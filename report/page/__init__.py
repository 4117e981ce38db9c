"""One self-contained HTML page that shows a problem, a plan and the checker's verdict."""

from railspec.report.page.render import render_page

__all__ = ["render_page"]
