"""The operator's page and the HTTP API. They use nothing of the package but the names that `mblr_ros` exports."""
