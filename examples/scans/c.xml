<?xml version="1.0" encoding="UTF-8"?>
<scan>
  <rack barcode="RK0103">
    <container row="1" column="1">EMPTY</container>
    <container row="1" column="2">EMPTY</container>
    <container row="1" column="3">EMPTY</container>
    <container row="1" column="4">0066107</container>
    <container row="1" column="5">EMPTY</container>
    <container row="1" column="6">0064196</container>
    <container row="2" column="1">EMPTY</container>
    <container row="2" column="2">0065783</container>
    <container row="2" column="3">EMPTY</container>
    <container row="2" column="4">0067782</container>
    <container row="2" column="5">0069329</container>
    <container row="2" column="6">EMPTY</container>
    <container row="3" column="1">EMPTY</container>
    <container row="3" column="2">EMPTY</container>
    <container row="3" column="3">EMPTY</container>
    <container row="3" column="4">EMPTY</container>
    <container row="3" column="5">EMPTY</container>
    <container row="3" column="6">EMPTY</container>
    <container row="4" column="1">0065919</container>
    <container row="4" column="2">0061118</container>
    <container row="4" column="3">EMPTY</container>
    <container row="4" column="4">EMPTY</container>
    <container row="4" column="5">EMPTY</container>
    <container row="4" column="6">EMPTY</container>
  </rack>
</scan>
