"""The SH response of a site profile."""

from ..site.response import site_response as site_response
