"""The README's two lines are the ones that the manual quotes and that CI runs."""

import re
import warnings

import pytest

from tests.install.tools import OPEN_COURSE, RUN_TESTS, read


@pytest.mark.parametrize("line", [OPEN_COURSE, RUN_TESTS])
def test_a_line_uses_only_syntax_that_bash_zsh_and_powershell_share(line):
    # PowerShell 5.1 has no &&, and at zsh's prompt # starts no comment.
    assert re.fullmatch(r"[\w ./;-]+", line)


@pytest.mark.parametrize("page", ["jupyter_book/index.md", "jupyter_book/student_guide.md"])
def test_the_manual_opens_the_course_as_the_readme_does(page):
    assert f"\n{OPEN_COURSE}\n" in read(page)


@pytest.mark.parametrize("script", [".ci/run", ".github/workflows/book.yml"])
def test_ci_runs_the_readmes_test_command(script):
    assert RUN_TESTS in read(script)


def test_the_suite_lets_pass_only_zmqs_warning_about_the_event_loop_on_windows():
    message = "Proactor event loop does not implement add_reader family of methods required for zmq"
    warnings.warn(message, RuntimeWarning, stacklevel=1)
    with pytest.raises(RuntimeWarning):
        warnings.warn("overflow encountered in exp", RuntimeWarning, stacklevel=1)
