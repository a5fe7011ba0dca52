"""Files as responses."""

from flask import Response


def download(data: bytes, media_type: str, name: str) -> Response:
    return Response(data, content_type=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})
