"""An update's way in: polling or webhook, store, backlog, dispatch, route and authorize."""
