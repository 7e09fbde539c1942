"""The offer of what this browser has worked on in other tabs."""

import streamlit as st

from shooting.dashboard.session import keeping, state
from shooting.dashboard.session.keeper import KEPT_SECONDS
from shooting.dashboard.session.state import Source, Visit
from shooting.dashboard.text import plain
from shooting.wording import counted


def offer() -> None:
    if not (offers := _offers()):
        return
    # The key closes it once the work has changed.
    key = f"_other_work {state.visit().changed}"
    label, icon = f"Other work ({len(offers)})", ":material/history:"
    with st.sidebar.popover(label, icon=icon, width="stretch", key=key):
        st.markdown(
            "This browser also keeps these. Work that you replace by opening one is offered here "
            f"for {KEPT_SECONDS // 3600} hours."
        )
        for visit, name, source in offers:
            st.button(
                plain(f"{source.table.name}, {counted(len(source.decisions), 'decision')}"),
                key=f"_open {id(visit)} {name}",
                on_click=_open,
                args=(visit, name),
            )


def _offers() -> list[tuple[Visit, str, Source]]:
    known, offers = list(state.visit().sources.values()), []
    for visit in keeping.other_visits():
        for name, source in list(visit.sources.items()):
            is_work = name == state.UPLOAD or source.decisions
            if is_work and not any(_goes_on_from(other, source) for other in known):
                known.append(source)
                offers.append((visit, name, source))
    return offers


def _goes_on_from(later: Source, earlier: Source) -> bool:
    same_table = later.table is earlier.table and later.spec == earlier.spec
    return same_table and later.decisions[: len(earlier.decisions)] == earlier.decisions


def _open(visit: Visit, name: str) -> None:
    # It may have been forgotten since it was offered.
    if name in visit.sources:
        keeping.set_aside(name)
        state.take_up(name, visit)
