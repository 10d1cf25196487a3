"""The window around the views: menus, dialogs, messages and preferences."""
