# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds where cameras stand and how they see. It needs OpenCV, and is imported only by mvd calibrate."""
