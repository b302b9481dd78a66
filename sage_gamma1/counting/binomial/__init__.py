"""Binomial coefficients, in genus 0."""
